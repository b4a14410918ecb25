/* Loads Redis-like servers on loopback in turns, and prints the processor time that each spends on a
 * request, in nanoseconds. Usage: serve REQUEST REPLY PIPELINE KEYS REQUESTS PID:PORT...
 * REQUEST is words between spaces. A word that ends in # gets a random number below KEYS, one that ends
 * in ^ a number that is skewed about as Zipf's law has it, and one that ends in @ the request's own.
 * One that ends in ~ is as #, but for a burst on 100 hot keys in a tenth of the requests.
 * Every reply must be REPLY, in which ? stands for any byte. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdint.h>

#include "measure.h"

enum { MAX_SERVERS = 8, MAX_WORDS = 40, CLIENTS = 8, REQUESTS_A_TURN = 32768 };

typedef struct {
    int sockets[CLIENTS];
    clockid_t clock;
    double spent;
} Server;

static const char *words[MAX_WORDS], *reply;
static long word_count, pipeline, keys;

static double busy(const Server *server) {
    struct timespec t;
    check(!clock_gettime(server->clock, &t), "reading the server's clock");
    return t.tv_sec * 1e9 + t.tv_nsec;
}

static void connect_to(Server *server, const char *pid_and_port) {
    int pid, port, on = 1;
    check(sscanf(pid_and_port, "%d:%d", &pid, &port) == 2 && !clock_getcpuclockid(pid, &server->clock), pid_and_port);
    struct sockaddr_in at = {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    for (int c = 0; c < CLIENTS; c++) {
        server->sockets[c] = socket(AF_INET, SOCK_STREAM, 0);
        check(!connect(server->sockets[c], (struct sockaddr *)&at, sizeof at), "connecting");
        setsockopt(server->sockets[c], IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    }
}

static uint64_t mix(uint64_t number) {
    number = (number + 1) * 0x9e3779b97f4a7c15ULL;
    return (number ^ number >> 32) * 0xbf58476d1ce4e5b9ULL >> 20;
}

/* The number for a word that ends in `mark`. A skewed rank is as likely to have any count of bits. */
static long number_for(char mark, uint64_t request, uint64_t salt) {
    uint64_t first_rank = 1ULL << mix(~salt) % (64 - __builtin_clzll(keys));
    if (mark == '^') return mix(first_rank + mix(salt) % first_rank) % keys;
    if (mark == '~' && request / 1000 % 10 == 0) return mix(salt) % 100;
    return (mark == '@' ? request : mix(salt)) % keys;
}

/* Writes request number `i`, and returns its end. */
static char *request(char *out, uint64_t i) {
    out += sprintf(out, "*%ld\r\n", word_count);
    for (long w = 0; w < word_count; w++) {
        int len = strlen(words[w]), last = words[w][len - 1];
        if (!strchr("#^~@", last)) out += sprintf(out, "$%d\r\n%s\r\n", len, words[w]);
        else out += sprintf(out, "$%d\r\n%.*s%09ld\r\n", len + 8, len - 1, words[w], number_for(last, i, i * word_count + w));
    }
    return out;
}

static void take_turn(Server *server, long first, long count) {
    static char text[1 << 20];
    long size = strlen(reply);
    double before = busy(server);
    for (long i = first; i < first + count;) {
        for (int c = 0; c < CLIENTS; c++) {
            char *end = text;
            for (long p = 0; p < pipeline; p++) end = request(end, i++);
            check(write(server->sockets[c], text, end - text) == end - text, "writing");
        }
        for (int c = 0; c < CLIENTS; c++) {
            check(recv(server->sockets[c], text, size * pipeline, MSG_WAITALL) == size * pipeline, "reading");
            for (long at = 0; at < size * pipeline; at++) check(text[at] == reply[at % size] || reply[at % size] == '?', "a reply");
        }
    }
    server->spent += busy(server) - before;
}

int main(int argc, char **argv) {
    static Server servers[MAX_SERVERS];
    int count = argc - 6;
    check(count >= 1 && count <= MAX_SERVERS, "the arguments");
    reply = argv[2], pipeline = atol(argv[3]), keys = atol(argv[4]);
    check(pipeline >= 1 && pipeline <= 64 && 64 % pipeline == 0, "a pipeline of 2^n, up to 64");
    check(strlen(argv[1]) < 4000 && strlen(reply) < 4000, "a request and a reply of under 4,000 bytes");
    for (char *word = strtok(argv[1], " "); word && word_count < MAX_WORDS; word = strtok(NULL, " ")) words[word_count++] = word;
    for (int s = 0; s < count; s++) connect_to(servers + s, argv[6 + s]);

    long done = 0, turn = REQUESTS_A_TURN / (pipeline == 1 ? 32 : 1);
    for (; done < atol(argv[5]); done += turn)
        for (int s = 0; s < count; s++) take_turn(servers + s, done, turn);
    for (int s = 0; s < count; s++) printf("%.0f\n", servers[s].spent / done);
    return 0;
}
