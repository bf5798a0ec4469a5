"""What a run leaves: its log, and the figures and pages made from that alone."""
