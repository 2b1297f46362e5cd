
selectors:
  pinned: [{in: labeled_statement}]
  other_literal: [char_literal]

probes:
  mark:
    statement: '(void)xeric_probe({path}, 0777);'
    expression: '((void)xeric_probe({path}, 0777), {code})'
    # A header of the library would come before the file's own feature macros, so `mkdir` is declared under another name.
    header: |
      #ifdef __APPLE__
      extern int xeric_probe(const char *, unsigned) __asm__("_mkdir");
      #else
      extern int xeric_probe(const char *, unsigned) __asm__("mkdir");
      #endif
      #line 1
  crash:
    statement: 'if ({armed}) { __builtin_trap(); }'
    expression: '(({armed} ? __builtin_trap() : (void)0), {code})'
