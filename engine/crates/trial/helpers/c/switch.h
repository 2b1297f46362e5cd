/* The switch of woven code. It goes first in each woven file, where a header would come before the file's own feature
   macros, so it declares what it needs of the C library under names of its own.
   `runner/programs/reach_log.rs` has the format of what it writes. */
#ifndef XERIC_SWITCH
#define XERIC_SWITCH
#define XERIC_TEXT(prefix) #prefix
#define XERIC_LABEL(prefix, name) __asm__(XERIC_TEXT(prefix) name)
extern char *xeric_getenv(const char *) XERIC_LABEL(__USER_LABEL_PREFIX__, "getenv");
extern int xeric_atoi(const char *) XERIC_LABEL(__USER_LABEL_PREFIX__, "atoi");
extern void *xeric_fopen(const char *, const char *) XERIC_LABEL(__USER_LABEL_PREFIX__, "fopen");
extern int xeric_fprintf(void *, const char *, ...) XERIC_LABEL(__USER_LABEL_PREFIX__, "fprintf");
extern int xeric_fclose(void *) XERIC_LABEL(__USER_LABEL_PREFIX__, "fclose");
extern void xeric_exit(int) XERIC_LABEL(__USER_LABEL_PREFIX__, "_Exit");

static __inline__ void xeric_note(const char *log, const char *format, int site, unsigned long hits) {
    void *file = log ? xeric_fopen(log, "a") : 0;
    if (file) {
        xeric_fprintf(file, format, site, hits);
        xeric_fclose(file);
    }
}

/* Which variant of a site is to run: 0 for the original. */
static __inline__ int xeric_at(int site) {
    static int is_read, chosen, variant;
    static const char *log;
    static unsigned most_hits, counts[1 << 20];
    if (!is_read) {
        const char *text = xeric_getenv("_XERIC_SITE");
        chosen = text ? xeric_atoi(text) : -1;
        text = xeric_getenv("_XERIC_VARIANT");
        variant = text ? xeric_atoi(text) : 0;
        text = xeric_getenv("_XERIC_HITS");
        most_hits = text ? (unsigned)xeric_atoi(text) : 0;
        log = xeric_getenv("_XERIC_REACHED");
        is_read = 1;
    }
    if ((variant == 0 || site == chosen) && site < 1 << 20) {
        unsigned count = ++counts[site];
        /* At each power of four, it answers for all the hits up to the next. */
        if ((count & (count - 1)) == 0 && (count & 0x55555555u) != 0) xeric_note(log, "%d %lu\n", site, 3ul * count);
        if (most_hits != 0 && count == most_hits) {
            xeric_note(log, "endless\n", 0, 0);
            xeric_exit(1);
        }
    }
    return site == chosen ? variant : 0;
}
#endif
