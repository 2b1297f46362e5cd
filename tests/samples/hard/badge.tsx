export const Badge = <T,>({ count, items }: { count: number; items: T[] }) => (
  <span hidden={count < 1} title="count">
    {count > 99 ? "99+" : count + items.length}
  </span>
);
