"""What a molecular system is made of, and how its molecules are made whole."""
