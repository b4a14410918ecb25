#if defined(DICT_RS_HAS_PRIVDATA)
/** What a dict's callbacks get before their other arguments. */
#define DICT_RS_CONTEXT(d) (d)->privdata,
#endif

#if !defined(DICT_RS_HAS_PRIVDATA) && !defined(DICT_RS_HAS_BARE_CALLBACKS)
/** What a dict's callbacks get before their other arguments. */
#define DICT_RS_CONTEXT(d) (d),
#endif

#if defined(DICT_RS_HAS_BARE_CALLBACKS)
/** What a dict's callbacks get before their other arguments: nothing. */
#define DICT_RS_CONTEXT(d)
#endif

#if defined(DICT_RS_HAS_ENTRY_METADATA) && defined(DICT_RS_HAS_OPAQUE_ENTRIES)
/** How many bytes of metadata the dict has. */
#define dictMetadataSize(d) ((d)->type->dictMetadataBytes ? (d)->type->dictMetadataBytes() : 0)
#endif

#if defined(DICT_RS_HAS_AUTO_SHRINK)
/** The bytes after the dict that dictMetadataBytes asked for, and how many there are. */
#define dictMetadata(d) (&(d)->metadata)
#define dictMetadataSize(d) ((d)->type->dictMetadataBytes ? (d)->type->dictMetadataBytes(d) : 0)
#endif

/** Silences the warning about an unused argument. */
#define DICT_NOTUSED(argument) ((void)(argument))
