/* In a set, a key that is a multiple of 8 can stand for its own entry, as an odd one can. */
