"""The main network: for each frame, its state, the evidence of a murmur, and how legible it is."""

from pcgviewer.methods.neural.u_net import u_net

STATE_OUTPUTS = slice(0, 5)
MURMUR_OUTPUT = 5
LEGIBLE_OUTPUT = 6
OUTPUT_COUNT = 7

MAIN_NETWORK = u_net((32, 48, 64, 64), OUTPUT_COUNT)
