type Shape = { kind: "box"; side: number } | { kind: "tube"; length: number };

export enum Rank {
  Low = 1,
  High = 1 + 1,
}

class Base {
  constructor(protected readonly name: string) {}
}

export class Orders<T extends { price: number }> extends Base {
  private readonly rows: T[];
  private isOpen: true | undefined = undefined;

  constructor(name: string, rows: T[]) {
    super(name + "s");
    this.rows = rows;
  }

  total(limit?: number, note?: string | null): number {
    let sum = 0;
    for (const row of this.rows) {
      sum += row.price * 2;
    }
    if (note == null) {
      return sum;
    }
    if (limit !== undefined && sum > limit) {
      sum = limit - note.length;
    }
    return sum;
  }
}

export function size(shape: Shape | string, title?: string): string {
  const heading = title || "none";
  let width: number;
  if (typeof shape === "string") {
    width = shape.length;
  } else if (shape.kind === "box") {
    width = shape.side ** 2;
  } else {
    width = (shape.length - 1) as number;
  }
  if (!title) return heading;
  return width > 3 ? title.trim() + width : heading.toUpperCase();
}
