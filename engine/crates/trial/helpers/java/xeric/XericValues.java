package xeric;

/**
 * Records the values that say what a finding's tests lack. xeric adds this to a file, with a number after its name, and fills in
 * the path. So it can have no imports. {@code runner/values/records.rs} has the format.
 */
final class XericValues {
    /** For each probe and each kind of value, the least distance so far. */
    private static final java.util.Map<Integer, Double> NEAREST = new java.util.HashMap<Integer, Double>();

    private XericValues() { }

    private static synchronized boolean isNearer(int probe, int kind, double distance) {
        Double least = NEAREST.get(probe * 8 + kind);
        if (least != null && least <= distance) {
            return false;
        }
        NEAREST.put(probe * 8 + kind, distance);
        return true;
    }

    private static void write(String line) {
        try (java.io.OutputStream file = new java.io.FileOutputStream("records", true)) {
            file.write((line + "\n").getBytes("UTF-8"));
        } catch (java.io.IOException error) {
            throw new IllegalStateException(error);
        }
    }

    private static double number(Object value) {
        if (value instanceof Character) {
            return (Character) value;
        }
        return value instanceof java.lang.Number ? ((java.lang.Number) value).doubleValue() : Double.NaN;
    }

    private static String text(Object value) {
        return value instanceof Character ? String.valueOf((int) (Character) value) : value.toString();
    }

    static boolean truth(int probe, boolean value) {
        if (isNearer(probe, value ? 4 : 3, 0)) {
            write("truth " + probe + " " + value);
        }
        return value;
    }

    static boolean compared(int probe, Object left, Object right) {
        double difference = number(left) - number(right);
        if (Double.isNaN(difference)) {
            if (isNearer(probe, 5, 0)) {
                write("other " + probe);
            }
        } else if (isNearer(probe, (int) Math.signum(difference) + 1, Math.abs(difference))) {
            write("compared " + probe + " " + text(left) + " " + text(right));
        }
        return true;
    }
}
