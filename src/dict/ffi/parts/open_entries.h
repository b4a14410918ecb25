/** The parts of an entry. Each can be assigned to, which runs no callback. */
#define dictGetKey(de) ((de)->key)
#define dictGetVal(de) ((de)->v.val)
#define dictGetSignedIntegerVal(de) ((de)->v.s64)
#define dictGetUnsignedIntegerVal(de) ((de)->v.u64)
#define dictGetDoubleVal(de) ((de)->v.d)

/** Store a key or a value, through keyDup or valDup. The old one is not destroyed. */
#define dictSetKey(d, de, key_) \
    ((void)(dictGetKey(de) = (d)->type->keyDup ? (d)->type->keyDup(DICT_RS_CONTEXT(d) key_) : (key_)))
#define dictSetVal(d, de, val_) \
    ((void)(dictGetVal(de) = (d)->type->valDup ? (d)->type->valDup(DICT_RS_CONTEXT(d) val_) : (val_)))

/** Store a number as the value. */
#define dictSetSignedIntegerVal(de, val_) ((void)(dictGetSignedIntegerVal(de) = (val_)))
#define dictSetUnsignedIntegerVal(de, val_) ((void)(dictGetUnsignedIntegerVal(de) = (val_)))
#define dictSetDoubleVal(de, val_) ((void)(dictGetDoubleVal(de) = (val_)))
