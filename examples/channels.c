/* All three structures together: a dict from sds channel names, in any case, to lists of sds messages. */
#include <stdio.h>

#include <adlist.h>
#include <dict.h>
#include <sds.h>

static void free_message(void *message) { sdsfree(message); }

static void free_messages(dictContext context, void *messages) {
    DICT_NOTUSED(context);
    listRelease(messages);
}

/* Takes a line such as: news "two words" */
static void publish(dict *channels, const char *line) {
    int count;
    sds *words = sdssplitargs(line, &count);
    if (count == 2) {
        list *messages = dictFetchValue(channels, words[0]);
        if (!messages && (messages = listCreate())) {
            listSetFreeMethod(messages, free_message);
            dictAdd(channels, sdsdup(words[0]), messages);
        }
        if (!messages || !listAddNodeTail(messages, sdsdup(words[1]))) dictFatalError("no memory for a message");
    } else {
        printf("not a channel and a message: %s\n", line);
    }
    sdsfreesplitres(words, count);
}

int main(void) {
    dictType type = dictTypeSdsKeyAnyCase;
    type.valDestructor = free_messages;
    dict *channels = dictCreate(&type, NULL);
    publish(channels, "news \"first edition\"");
    publish(channels, "weather rain");
    publish(channels, "NEWS 'late edition'");
    publish(channels, "news \"unfinished");

    sds name = sdsnew("News");
    listIter iterator;
    listRewind(dictFetchValue(channels, name), &iterator);
    for (listNode *node; (node = listNext(&iterator));) printf("%s: %s\n", name, (sds)listNodeValue(node));
    sdsfree(name);
    dictRelease(channels);
    return 0;
}
