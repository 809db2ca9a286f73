"""What sfhush's models of format 1 need: a measurement of the noise, and a network told of it.

Those models must keep giving the results that they gave, so no constant here can be retuned.
Any not marked as derived was tuned on generated and public sections with known noise added.
"""
