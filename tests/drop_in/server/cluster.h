unsigned int keyHashSlot(char *key, int len);
