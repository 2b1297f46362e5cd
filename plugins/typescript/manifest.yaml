language: typescript
grammar: typescript
extensions: [ts, tsx, mts, cts]
# `<T>x` is a cast in the one and an element in the other.
dialects: {tsx: tsx}
