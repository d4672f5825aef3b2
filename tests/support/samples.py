"""One small graph in every text format: a path ann, bob, cy, and dee alone."""

WEIGHTS = [1.5, -2.0]
SAMPLES = {
    "g.mtx": "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 2\n2 1 1.5\n3 2 -2\n",
    "g.graph": "% note\n4 2 1\n2 1.5\n1 1.5 3 -2\n2 -2\n\n",
    "g.gr": "c note\np sp 4 2\na 1 2 1.5\na 3 2 -2\n",
    "out.g": "% sym weighted\n% 2 4 4\n1 2 1.5 99\n2 3 -2 99\n",
    "g.net": '*Vertices 4\n1 "ann" 0.1 0.2\n2 bob\n3 "cy"\n4 "dée e"\n'
    "*Arcs\n*Edges\n1 2 1.5\n2 3 -2 c Red\n",
    "g.gml": """Creator "me"
graph [
  # note
  node [ id 1 label "ann" graphics [ x 1 ] ]
  node [ id 2 label "bob" ] node [ id 3 label "cy" ] node [ id 4 label "d&#233;e e" ]
  edge [ source 1 target 2 value 1.5 ]
  edge [ source 2 target 3 value -2 ]
]
""",
    "g.graphml": """<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="edge" attr.name="weight"><default>-2</default></key>
<graph edgedefault="undirected">
<edge source="ann" target="bob"><data key="d0">1.5</data></edge>
<node id="ann"/><node id="bob"/><node id="cy"><graph><node id="dée e"/></graph></node>
<edge source="bob" target="cy"/>
</graph></graphml>
""",
}
