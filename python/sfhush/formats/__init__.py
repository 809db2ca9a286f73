"""RSF, SEG-Y and SU streams behind one interface: a `Source` to read and a `Sink` to write."""
