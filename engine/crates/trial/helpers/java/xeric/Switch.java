package xeric;

import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntUnaryOperator;

/** The switch of woven code. */
public final class Switch {
    /** For code that is compiled without this class, and finds it by reflection. */
    public static final IntUnaryOperator AT = Switch::at;
    static int chosen = -1;
    static int variant;
    static volatile boolean isLate;
    /** How often the chosen site has run, and how often it may. In a survey, how often any has. */
    static long hits;
    static long mostHits;
    /** In a survey, the sites of the test at hand, and those that no one test has to itself. */
    static volatile Set<Integer> reached;
    static final Set<Integer> SHARED = ConcurrentHashMap.newKeySet();

    private Switch() { }

    /** Which variant of a site is to run: 0 for the original. An endless loop that passes the mutant is broken here. */
    public static int at(int site) {
        if (site == chosen) {
            if (++hits > mostHits || isLate) {
                isLate = true;
                throw new Error("out of time");
            }
            return variant;
        }
        Set<Integer> sites = reached;
        if (sites == null) {
            return 0;
        }
        hits++;
        if (!sites.contains(site) && sites.add(site) && isInitialising()) {
            SHARED.add(site);
        }
        return 0;
    }

    private static boolean isInitialising() {
        return Arrays.stream(new Throwable().getStackTrace()).anyMatch(frame -> frame.getMethodName().equals("<clinit>"));
    }
}
