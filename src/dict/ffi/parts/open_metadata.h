/** The bytes after an entry that dictEntryMetadataBytes asked for, and how many there are. */
#define dictMetadata(de) (&(de)->metadata)
#define dictMetadataSize(d) ((d)->type->dictEntryMetadataBytes ? (d)->type->dictEntryMetadataBytes(d) : 0)
