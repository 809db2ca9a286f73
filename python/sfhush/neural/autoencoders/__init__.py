"""What sfhushtae and sfhushsim share: both train on patches of the noisy data."""
