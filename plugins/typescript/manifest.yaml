format: 2
language: typescript
grammar: typescript
extensions: [ts, tsx, mts, cts, vue, svelte]
# `<T>x` is a cast in the one and an element in the other.
dialects: {tsx: tsx, vue: typescript, svelte: typescript}
# All of a component but its scripts: what leads up to one, what follows one, or a file that has none.
dialect_masks:
  vue: &markup
    '(?s)(\A.*?<script\b(?:"[^"]*"|[^>"])*>|</script\s*>(?:.*?<script\b(?:"[^"]*"|[^>"])*>|.*)|\A\s*(?:<|\{[#@]).*)': " "
  svelte: *markup
