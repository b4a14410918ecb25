# Like Redis's, this remembers its first flags. Unlike it, it does not know what includes dict.h.
CFLAGS = -Wall -Wextra -Werror
-include .settings
OBJECTS = server.o \
    dict.o

server: $(OBJECTS)
	$(CC) $(LDFLAGS) -o $@ $^ $(FINAL_LIBS)
	echo 'LDFLAGS = $(LDFLAGS)' >.settings

clean:
	rm -f server $(OBJECTS) .settings
