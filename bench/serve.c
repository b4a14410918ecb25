/* Loads Redis-like servers on loopback in turns, and prints the processor time that each spends on a
 * request, in nanoseconds. Usage: serve fill|get|set|mget PIPELINE KEYS REQUESTS PID:PORT...
 * The servers start empty, and the first job is fill. Every reply is checked. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdint.h>

#include "measure.h"

enum { MAX_SERVERS = 8, MAX_PIPELINE = 64, CLIENTS = 8, MGET_KEYS = 32, KEYS_A_TURN = 32768 };
#define VALUE "$8\r\nabcdefgh\r\n"

typedef struct {
    int sockets[CLIENTS];
    clockid_t clock;
    double spent;
} Server;

static const char *job;
static long pipeline, keys, keys_a_request = 1;
static char reply[sizeof VALUE * (MGET_KEYS + 1)];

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

/* Writes request number `i`, and returns its end. */
static char *request(char *out, uint64_t i) {
    int sets = job[0] == 'f' || job[0] == 's';
    if (job[0] == 'm') out += sprintf(out, "*%d\r\n$4\r\nMGET\r\n", MGET_KEYS + 1);
    else out = stpcpy(out, sets ? "*3\r\n$3\r\nSET\r\n" : "*2\r\n$3\r\nGET\r\n");
    for (long k = 0; k < keys_a_request; k++) {
        uint64_t mixed = (i * keys_a_request + k + 1) * 0x9e3779b97f4a7c15ULL;
        mixed = (mixed ^ mixed >> 32) * 0xbf58476d1ce4e5b9ULL >> 20;
        out += sprintf(out, "$14\r\nuser:%09ld\r\n", (long)((job[0] == 'f' ? i : mixed) % keys));
    }
    return sets ? stpcpy(out, VALUE) : out;
}

static void take_turn(Server *server, long first, long count) {
    static char text[MAX_PIPELINE * (MGET_KEYS + 1) * 32];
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
            for (long p = 0; p < pipeline; p++) check(!memcmp(text + p * size, reply, size), "a reply");
        }
    }
    server->spent += busy(server) - before;
}

int main(int argc, char **argv) {
    static Server servers[MAX_SERVERS];
    int count = argc - 5;
    check(count >= 1 && count <= MAX_SERVERS, "the arguments");
    job = argv[1], pipeline = atol(argv[2]), keys = atol(argv[3]);
    check(pipeline >= 1 && pipeline <= MAX_PIPELINE && MAX_PIPELINE % pipeline == 0, "a pipeline of 2^n, up to 64");
    if (job[0] == 'm') keys_a_request = MGET_KEYS, sprintf(reply, "*%d\r\n", MGET_KEYS);
    for (long k = 0; k < keys_a_request; k++) strcat(reply, job[0] == 'f' || job[0] == 's' ? "+OK\r\n" : VALUE);
    for (int s = 0; s < count; s++) connect_to(servers + s, argv[5 + s]);

    long done = 0, turn = KEYS_A_TURN / (pipeline == 1 ? MGET_KEYS : keys_a_request);
    for (; done < atol(argv[4]); done += turn)
        for (int s = 0; s < count; s++) take_turn(servers + s, done, turn);
    for (int s = 0; s < count; s++) printf("%.0f\n", servers[s].spent / done);
    return 0;
}
