/** How many bytes of metadata each entry has, and the dict has. */
#define dictEntryMetadataSize(d) \
    ((d)->type->dictEntryMetadataBytes ? (d)->type->dictEntryMetadataBytes(d) : 0)
#define dictMetadataSize(d) ((d)->type->dictMetadataBytes ? (d)->type->dictMetadataBytes() : 0)
