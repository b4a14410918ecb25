/** Marks a parameter as a key in the form that entries hold. See keyFromStoredKey. */
#define __stored_key
