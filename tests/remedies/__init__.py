"""Inputs that are refused or doubted, with the network that each remedy gives."""
