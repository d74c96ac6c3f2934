"""Read the formats that were made for networks.

NetworkX's readers are not used, since they make up nodes for undeclared ids, refuse edges of mixed
direction, skip Pajek's lists and later sections, and expand XML entities.

gml        GML
node_link  node-link JSON
graphml    GraphML
gexf       GEXF
markup     the XML that those two share
dl         UCINET's DL
pajek      Pajek
relations  the numbered nodes and several kinds of tie that those two share
"""
