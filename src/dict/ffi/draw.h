/** A random number of full width. */
#define randomULong() dictRandomULong()
