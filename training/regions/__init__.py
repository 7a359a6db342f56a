"""Trains the network that scores the lines and slots of an order form."""
