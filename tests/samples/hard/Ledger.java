import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;

class Ledger<T extends Comparable<T>> {
    private static final int LIMIT = 4 * 8;
    private final List<T> rows = new ArrayList<>();
    private final String owner;
    private int[] counts = new int[3];
    private long total;

    Ledger(String owner, int start) {
        super();
        this.owner = owner + ":" + start;
        total = start * 2L;
    }

    int grade(int score, char mark, byte flags) {
        final int bonus;
        if (score > LIMIT && mark != 'x') {
            bonus = score % 7;
        } else if (score < 0) {
            throw new IllegalStateException(owner + score);
        } else {
            bonus = 0;
        }
        keep(mark, flags);
        switch (bonus) {
            case 1:
                total += bonus;
                break;
            case 1 + 1:
                return -1;
            default:
                counts[bonus - 1]++;
        }
        return bonus + counts.length;
    }

    void keep(char mark, byte flags) {
        if (flags == 0) return;
        total--;
    }

    int read(Reader in) {
        int seen = 0;
        int next;
        try {
            in.reset();
        } catch (IOException e) {
            seen = 1;
        }
        try {
            while ((next = in.read()) != -1) {
                seen += next;
            }
        } catch (IOException e) {
            return seen;
        }
        while (true) {
            seen /= 2;
            if (seen < 3) {
                break;
            }
        }
        for (int i = 0; i < seen; i++) {
            total = total + i;
        }
        return seen;
    }

    String describe(Object thing, double share) {
        if (!(thing instanceof String text) || text.isEmpty()) {
            return owner + thing;
        }
        IntSupplier size = () -> {
            return rows.size() - 1;
        };
        return share * 2 > 0.5 ? text + size.getAsInt() : text;
    }
}
