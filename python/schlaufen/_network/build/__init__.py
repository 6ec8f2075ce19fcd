"""Turns what users pass into validated arrays. Nothing past this package checks input again."""
