#include <stddef.h>
#include <string.h>

#define SWAP(a, b) do { int t = a; a = b; b = t; } while (0)

enum mode { PLAIN = 1, QUOTED = 1 + 1 };

struct buffer {
    char *data;
    size_t used;
    unsigned wide : 1;
    int marks[2 * 2];
};

static int order(const void *a, const void *b);

#if defined(PLAIN) && 1 > 0
static const int unused = 1;
#endif

const char *skip(const char *text, size_t count) {
    const char *end = text + count;
    if (text == 0 || count < 1)
        return 0;
    while (text < end && *text == ' ')
        text++;
    if (end - text > 2) {
        text += 2;
    } else
        return end - 1;
    return text;
}

double fill(struct buffer *out, int low, int high, double share) {
    int steps[3] = {0, 1, 2};
    switch (low) {
    case PLAIN:
        out->used = out->used + strlen(out->data + 1);
        break;
    case QUOTED + 1:
        SWAP(low, high);
    default:
        if (!out->wide) goto done;
    }
    for (int i = 0; i < high; i++) {
        out->marks[i % 4] = steps[i] << 1;
        share = share * high;
    }
done:
    return share + (low ? high - low : (int)sizeof(steps));
}
