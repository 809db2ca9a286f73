"""SEG-Y, and Seismic Unix's SU, which is its traces without the file headers."""
