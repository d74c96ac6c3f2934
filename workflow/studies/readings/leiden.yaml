# Other communities than those that CNM's ties happen to give.
name: reading-leiden
communities: leiden
