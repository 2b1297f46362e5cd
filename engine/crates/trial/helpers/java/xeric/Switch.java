package xeric;

import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The switch of woven code. */
public final class Switch {
    static int chosen = -1;
    static int variant;
    static volatile boolean isLate;
    static boolean hasRunVariant;
    /** In a survey, the sites of the test at hand, and those that no one test has to itself. */
    static volatile Set<Integer> reached;
    static final Set<Integer> SHARED = ConcurrentHashMap.newKeySet();

    private Switch() { }

    /** Which variant of a site is to run: 0 for the original. An endless loop that passes the mutant is broken here. */
    public static int at(int site) {
        if (site == chosen) {
            if (isLate) {
                throw new Error("out of time");
            }
            hasRunVariant = true;
            return variant;
        }
        Set<Integer> sites = reached;
        if (sites != null && !sites.contains(site) && sites.add(site) && isInitialising()) {
            SHARED.add(site);
        }
        return 0;
    }

    private static boolean isInitialising() {
        return Arrays.stream(new Throwable().getStackTrace()).anyMatch(frame -> frame.getMethodName().equals("<clinit>"));
    }
}
