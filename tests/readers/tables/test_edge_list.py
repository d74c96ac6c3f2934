import re
from itertools import pairwise

import pytest

from imcb import read_network
from imcb.errors import InputError
from imcb.readers.networks import read_edges

NUMBERED = ["5>3", "3>8", "8>5"]
NAMED = ["Ann Lee>Bob", "Bob>Zoë", "Zoë>Ann Lee"]


@pytest.mark.parametrize(
    "text",
    [
        "5 3\n3 8\n8 5",
        "  5   3 \r\n\r\n3\t8\r8 \t5\n \n",
        "5,3\r\r\n3,8\r\r\n8,5\r\r\n",
        "5|3\n3|8\n8|5\n",
        "5\t\t3\n3\t8\n8\t\t\t5\n",
        "5\xa03\n3\xa08\n8\xa05\n",
        '"5";"3";\n"3";"8";\n;;\n"8";"5";\n',
        "# note\n% it's \"open\n5 3 # first\n#9 9\n3 8\n8 5\n",
        "```text\n5 3\n3 8\n8 5\n```\n",
        "sep=:\nSource:Target\n5:3\n3:8\n8:5\n",
        "a b\n5 3\n3 8\n8 5\n",
        "Calls in March 2025\n\ncaller callee\n5 3\n3 8\n8 5\n",
        "Source:,CRM\nExported:,2025-01-31\n\nSOURCE , target \n5,3\n3,8\n8,5\n",
        "to, from\n3 5\n8 3\n5 8\n",
        "# target source\n3 5\n8 3\n5 8\n",
        "#,Source,Target\n1,5,3\n2,3,8\n3,8,5\n",
        "when,TargetId,SourceId\n1,3,5\n2,8,3\n3,5,8\n",
        "from_date,to_date,from_user,to_user\n1,1,5,3\n1,1,3,8\n1,1,8,5\n",
        "node2,node1\n3,5\n8,3\n5,8\n",
        ",boss,worker\n0,5,3\n1,3,8\n7,8,5\n",
        ",0,1\n0,5,3\n1,3,8\n2,8,5\n",
        "0,1,2\n5,3,0.5\n3,8,0.25\n8,5,1.0\n",
        "id,boss,worker\n1,5,3\n2,3,8\n3,8,5\n",
        '"from" "to"\n"1" 5 3\n"2" 3 8\n"3" 8 5\n',
        ",5,3\n,3,8\n,8,5\n",
        "source,target\n5,3\n\ufeffsource,target\n3,8\n8,5\n",
        "5 3 {}\n3 8 {'colour': 'dark red', 'weight': 2}\n8 5 {}\n",
        "5 3 0,5\n3 8 0,25\n8 5 1\n",
        "5\t3 0.5\n3\t8 0.5\n8\t5 0.5\n",
        "8\n3\n5 3\n3 8\n8 5\n",
        "5\0\0,3\0\n3,8\n8,5\n\x1a",
    ],
)
def test_untidy_tables_of_numbers(pairs, text):
    assert pairs(text) == NUMBERED


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee,Bob\nBob,Zoë\nZoë,Ann Lee\n",
        "Ann Lee\tBob\nBob\tZoë\nZoë\tAnn Lee\n",
        '"Ann Lee" Bob\nBob Zoë\nZoë "Ann Lee"\n',
        ' Ann Lee , "Bob"\nBob ,Zoë\nZoe\u0308,Ann\xa0Lee\n',
        "My contacts\nAnn Lee,Bob\nBob,Zoë\nZoë,Ann Lee\n",
        "0,1\nAnn Lee,Bob\nBob,Zoë\nZoë,Ann Lee\n",
        "3 3\nAnn Lee,Bob\nBob,Zoë\nZoë,Ann Lee\n",
        "Referrer,Referred\nAnn Lee,Bob\nBob,Zoë\nZoë,Ann Lee\n",
        "u,v\nAnn Lee,Bob\nBob,Zoë\nZoë,Ann Lee\n",
        "person_a,person_b\nAnn Lee,Bob\nBob,Zoë\nZoë,Ann Lee\n",
        "boss;worker;calls\nAnn Lee;Bob;1,5\nBob;Zoë;2\nZoë;Ann Lee;3\n",
        'note,target,source\n"two\nlines, ""quoted""",Bob,Ann Lee\n,Zoë,Bob\nx;y,Ann Lee,Zoë\n',
        "Ann Lee,Bob,{'a': 1, 'b': 2}\nBob,Zoë,{}\nZoë,Ann Lee,{}\n",
    ],
)
def test_untidy_tables_of_names(pairs, text):
    assert pairs(text) == NAMED


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_labels_come_back_as_typed(save, separator):
    labels = ["NA", "007", "7", "1e3", "1000", "null", "9223372036854775809", "9223372036854775808"]
    labels += ["C#", "50%", "#ai", "%20", "=1+1", "'x", "<b>", '5"', "-3", "é" * 200, "é" * 201]
    rows = [separator.join(pair) for pair in pairwise(labels)]
    assert read_edges(save("\n".join(rows))).labels == labels


def test_hashtags_are_labels_and_comments_are_not(pairs):
    assert pairs("# tags here\n#ai #ml\n#ml #nlp\n# the end\n") == ["#ai>#ml", "#ml>#nlp"]
    assert pairs("#my friends\nann bob\nbob cy\n") == ["ann>bob", "bob>cy"]


def test_words_that_could_be_names_are_edges_where_they_recur(pairs):
    assert pairs("user1,user2\nuser3,user4\n") == ["user1>user2", "user3>user4"]
    assert pairs("go from\nfrom to\nto go\n") == ["go>from", "from>to", "to>go"]
    assert pairs("NA,007\n1,2\n2,3\n") == ["NA>007", "1>2", "2>3"]
    assert pairs("1 2\n2 3\n3 4\nann bob\n", source=1)[-1] == "ann>bob"
    assert pairs("a,b,NA\nb,c,0.5\n") == ["a>b", "b>c"]


def test_a_doubtful_first_line_gets_a_question_and_obeys_the_override(save, pairs):
    text = "mentor,pupil\nann,bob\nbob,cy\n"
    assert "may be a header or a tie" in read_edges(save(text)).notes[0]
    assert pairs(text)[0] == "mentor>pupil"
    assert pairs(text, header=True) == ["ann>bob", "bob>cy"]
    assert pairs("3 2\n1 2\n3 2\n", header=True) == ["1>2", "3>2"]
    assert pairs("source,target\na,b\n", header=False) == ["source>target", "a>b"]


def test_columns_by_name_or_number(pairs):
    text = "Report\nday,pupil,Mentor Name\nmon,bob,ann\ntue,cy,bob\n"
    assert pairs(text, source="mentor name", target="pupil") == ["ann>bob", "bob>cy"]
    assert pairs("a likes b\nb likes c\n", source=1, target="3") == ["a>b", "b>c"]
    with pytest.raises(InputError, match="no column 'boss'; the columns are 'source', 'target'"):
        pairs("source,target\na,b\n", source="boss")


@pytest.mark.parametrize(
    "text",
    [
        "a b 0.25\nb c 1\n",
        "a b 2.5e-1 1700000000\nb c 1.0 1700000000\n",
        "a;b;0,25\nb;c;1\n",
        'from,to,p\na,b,"0,25"\nb,c,"1"\n',
        "Weight,from,to,Probability\n9,a,b,25%\n9,b,c,100 %\n",
        "from,to,why,chance\na,b,work,０.２５\nb,c,home,1\n",
        "a b {'n': 3, 'weight': 0.25}\nb c {'weight': np.float64(1.0)}\n",
    ],
)
def test_probabilities(save, arcs, text):
    assert arcs(read_network(save(text), weights="column")) == {("a", "b"): 0.25, ("b", "c"): 1}


def test_naming_the_weight_column_asks_for_it(save, arcs):
    path = save("from,to,weight,x\na,b,7,0.5\n")
    assert arcs(read_network(path, weight_column="x")) == {("a", "b"): 0.5}
    with pytest.raises(InputError, match="not both"):
        read_network(path, weights=0.1, weight_column="x")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b 0.5\n\nb c 1.5\n", "line 3: 1.5 is not a probability"),
        ("a b 0.5\nb c -0.1\n", "line 2: -0.1 is not a probability"),
        ("a b 0.5\nb c nan\n", "line 2: 'nan' is not a probability"),
        ("a,b,0.5\nb,c,\n", "line 2: the probability is missing"),
        ("a b {'weight': 0.5}\nb c {}\n", "line 2: the probability is missing"),
        ("a b\nb c\n", "no column of probabilities"),
        ("from,to,x,y\na,b,0.1,0.2\n", "--weight-column"),
        ("a,b,0,25\nb,c,0,5\n", "decimal comma"),
        ("from,to,p\na,b,0,25\nb,c,0,5\n", "line 2 is not an edge"),
    ],
)
def test_bad_probabilities(save, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_network(save(text), weights="column")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no edges"),
        ("# nothing\n\n", "no edges"),
        ("source,target\n,\n", "no edges"),
        ("1 2\n2 3\n3\n", "line 3 is not an edge"),
        ("1 2\n2 3\n3 4\ntook 3.2 s\n", "line 4 is not an edge"),
        ("1 2 7 7\n2 3\n3 4\n", "line 1 is not an edge"),
        ("1 2\n2 3\n3 4\nmean 3.5\n", "line 4 is not an edge: it has 'mean', '3.5' among whole"),
        ("1 2\n3,4\n4,5\n", "line 1 is not an edge"),
        ("(1, 2)\n(2, 3)\n", "in brackets"),
        ('from,to\n"a" b,c\n', "line 2: a quote is not closed, or text follows it"),
        ("ann\nbob\n", "not two labels"),
        ("a,b\nb,\n", "line 2 is not an edge: its target is empty"),
        ("from,to\nLee, Ann,Bob\n", "line 2 is not an edge"),
        ('from,to\n"x\ny",b\n"a,b\nb,c\n', "line 4: a quote is not closed"),
        ("Ann Lee Bob Ray\nBob Ray Cy Young\n", "put labels that hold spaces in quotes"),
        ("a b {}\nAnn Lee b {}\n", "line 2 is not an edge"),
        ("target,weight\na,0.5\nb,0.5\n", "no source and target columns"),
        ("from,to,to\na,b,c\n", "two columns are called 'to'"),
        ("day,boss,worker\n1,a,b\n2,b,c\n3,c,a\n", "--source boss --target worker"),
        ("Source,Target,Type\na,b,Directed\nb,c,Both\n", "line 3: the type must be"),
        ("% bip unweighted\n1 1\n1 2\n", "bipartite"),
        ("digraph G {\n a -> b;\n}\n", "Graphviz"),
    ],
)
def test_refusals_name_the_cause(save, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_network(save(text))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Survey,\nfrom,to\na,b\n", "skipped 1 line above the table: 'Survey'"),
        ("from,to\na,b\n", "line 1 is the header"),
        ("from,to,weight\na,b,3\n", "ignored column 'weight'"),
        ("a b {'weight': 3}\n", "attribute 'weight' is not used"),
        ("1 2\n# 2 3\n3 4\n", "skipped 1 line of comment among the rows, from line 2"),
        ("ann bob\n#bob cy\nbob ann\n", "read 1 line starting with # or % as data, from line 2"),
        ("from,to\n#N/A,2\n1,2\n", "skipped 1 line of comment among the rows, from line 2"),
        ("1,2.0\n2,3.0\n", "'2.0' and '2' look alike"),
    ],
)
def test_guesses_and_drops_are_noted(save, text, note):
    assert note in "\n".join(read_network(save(text)).notes)


def test_messages_carry_no_terminal_codes(save):
    with pytest.raises(InputError) as raised:
        read_network(save("1 2\n2 3\n\x1b[2J\n"))
    assert "\x1b" not in str(raised.value)
