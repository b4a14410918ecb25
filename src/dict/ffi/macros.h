/** Whether entries are being moved to a new table. */
#define dictIsRehashing(d) ((d)->rehashidx != -1)

/** Run the type's destructor, if any, on an entry's key or value. */
#define dictFreeKey(d, de) \
    ((d)->type->keyDestructor ? (d)->type->keyDestructor(DICT_RS_CONTEXT(d) dictGetKey(de)) : (void)0)
#define dictFreeVal(d, de) \
    ((d)->type->valDestructor ? (d)->type->valDestructor(DICT_RS_CONTEXT(d) dictGetVal(de)) : (void)0)

/** A random number of full width. */
#define randomULong() dictRandomULong()

/** Silences the warning about an unused argument. */
#define DICT_NOTUSED(argument) ((void)(argument))
