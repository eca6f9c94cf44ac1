"""Reading what a simulator writes. Where an entry leaves a choice, `advice` tells the user so."""
