/* The switch of woven code. It goes first in each woven file, where a header would come before the file's own feature
   macros, so it declares what it needs of the C library under names of its own. */
#ifndef XERIC_SWITCH
#define XERIC_SWITCH
#define XERIC_TEXT(prefix) #prefix
#define XERIC_LABEL(prefix, name) __asm__(XERIC_TEXT(prefix) name)
extern char *xeric_getenv(const char *) XERIC_LABEL(__USER_LABEL_PREFIX__, "getenv");
extern int xeric_atoi(const char *) XERIC_LABEL(__USER_LABEL_PREFIX__, "atoi");
extern void *xeric_fopen(const char *, const char *) XERIC_LABEL(__USER_LABEL_PREFIX__, "fopen");
extern int xeric_fprintf(void *, const char *, ...) XERIC_LABEL(__USER_LABEL_PREFIX__, "fprintf");
extern int xeric_fclose(void *) XERIC_LABEL(__USER_LABEL_PREFIX__, "fclose");

/* Which variant of a site is to run: 0 for the original. */
static __inline__ int xeric_at(int site) {
    static int is_read, chosen, variant;
    static const char *log;
    static char seen[1 << 20];
    if (!is_read) {
        const char *text = xeric_getenv("_XERIC_SITE");
        chosen = text ? xeric_atoi(text) : -1;
        text = xeric_getenv("_XERIC_VARIANT");
        variant = text ? xeric_atoi(text) : 0;
        log = xeric_getenv("_XERIC_REACHED");
        is_read = 1;
    }
    if (log && (variant == 0 || site == chosen) && site < (int)sizeof seen && !seen[site]) {
        void *file = xeric_fopen(log, "a");
        seen[site] = 1;
        if (file) {
            xeric_fprintf(file, "%d\n", site);
            xeric_fclose(file);
        }
    }
    return site == chosen ? variant : 0;
}
#endif
