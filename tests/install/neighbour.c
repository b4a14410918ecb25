/* A library that calls an sds and a list of its own, as hiredis does. */
const char *sdsnew(const char *text);
int listCreate(int number);

int neighbour_is_whole(void) {
    static const char text[] = "own";
    return sdsnew(text) == text && listCreate(1) == 2;
}
