/* An installed library was built for the target that pkg-config was asked about. */
#define DICT_RS_FITS
#define DICT_RS_IS_INSTALLED
