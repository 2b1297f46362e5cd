package xeric;

/** TestNG, or one version of JUnit. A test is known by the name of its method. */
interface Engine {
    /** Runs the tests of a class that the run wants, and tells it of each. It may stop at the first that fails. */
    void run(Class<?> tests, Run run);
}
