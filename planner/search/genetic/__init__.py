"""The generations: the plain GA's, and then those in which the other stages take over."""
