#!/usr/bin/env bash
# Usage, as root: with_slurm.sh FOLDER COMMAND...
# Runs COMMAND beside a SLURM of two nodes that keeps its state and jobs.log in FOLDER. The nodes are
# two daemons on different ports. Namespaces of the script's own give it no network but loopback and
# a private /etc/slurm, and end the daemons with it.
set -euo pipefail
if [ $$ != 1 ]; then
    exec unshare --net --mount --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi
folder=$1
shift

hostname localhost
ip link set lo up
# SLURM looks addresses up with AI_ADDRCONFIG, to which 127.0.0.1 alone is no IPv4 network.
ip address add 127.0.0.2/8 dev lo
mount -t tmpfs tmpfs /etc/slurm
mount -t tmpfs -o mode=755 tmpfs /run
mkdir -p /run/munge "$folder/state" "$folder"/spool/{first,second}

cat >/etc/slurm/slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool/%n
SlurmdPidFile=/run/slurmd-%n.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd-%n.log
JobCompType=jobcomp/filetxt
JobCompLoc=$folder/jobs.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=DEFAULT CPUs=1 RealMemory=16000
NodeName=first NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001
NodeName=second NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002
PartitionName=test Nodes=first,second Default=YES MaxTime=INFINITE State=UP
END

mungekey --create --keyfile /run/munge/key
munged --force --key-file /run/munge/key --log-file /run/munge/log --seed-file /run/munge/seed
slurmctld
slurmd -N first
slurmd -N second
for _ in $(seq 60); do
    [ "$(sinfo --noheader --format %t)" = idle ] && break
    sleep 1
done
timeout 1500 "$@"
