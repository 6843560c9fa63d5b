"""Sources of deformation: what a fault would do to the network, and which fault did."""
