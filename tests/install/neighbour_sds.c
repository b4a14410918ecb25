const char *sdsnew(const char *text) { return text; }
int listCreate(int number) { return number + 1; }
