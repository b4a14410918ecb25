void _serverAssert(char *message, char *file, int line);
