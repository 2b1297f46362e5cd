package xeric;

import java.util.List;
import java.util.stream.Collectors;
import org.testng.IInvokedMethod;
import org.testng.IInvokedMethodListener;
import org.testng.IMethodInstance;
import org.testng.ITestNGListener;
import org.testng.ITestNGMethod;
import org.testng.ITestResult;
import org.testng.SkipException;
import org.testng.TestListenerAdapter;
import org.testng.TestNG;

/** TestNG, one class at a time and without the project's suite files. */
final class Testng implements Engine {
    private static String name(ITestResult result) {
        return result.getMethod().isTest() ? result.getMethod().getMethodName() : "";
    }

    private static boolean needsOthers(ITestNGMethod method) {
        return method.getMethodsDependedUpon().length + method.getGroupsDependedUpon().length > 0;
    }

    /** Where one of the chosen tests depends on others, all of the baseline's run. */
    private static List<IMethodInstance> chosen(List<IMethodInstance> methods, Run run) {
        boolean needsAll = methods.stream().map(IMethodInstance::getMethod)
            .anyMatch(method -> needsOthers(method) && run.wants(method.getMethodName(), "", false));
        return methods.stream().filter(instance -> {
            String name = instance.getMethod().getMethodName();
            return needsAll ? run.isOfBaseline(name) : run.wants(name, "", false);
        }).collect(Collectors.toList());
    }

    @Override
    public void run(Class<?> tests, Run run) {
        TestNG testng = new TestNG(false);
        testng.setVerbose(0);
        testng.setTestClasses(new Class<?>[] {tests});
        testng.setMethodInterceptor((methods, context) -> chosen(methods, run));
        testng.addListener((ITestNGListener) new Listener(run));
        testng.run();
    }

    private static final class Listener extends TestListenerAdapter implements IInvokedMethodListener {
        private final Run run;

        Listener(Run run) {
            this.run = run;
        }

        @Override
        public void beforeInvocation(IInvokedMethod method, ITestResult result) {
            if (method.isTestMethod()) {
                if (run.failed != null) {
                    throw new SkipException("an earlier test has failed");
                }
                run.begin(name(result));
            }
        }

        @Override
        public void afterInvocation(IInvokedMethod method, ITestResult result) {
            run.end();
        }

        @Override
        public void onTestSuccess(ITestResult result) {
            run.passed++;
        }

        @Override
        public void onTestFailure(ITestResult result) {
            run.fail(name(result), result.getThrowable());
        }

        @Override
        public void onConfigurationFailure(ITestResult result) {
            run.fail("", result.getThrowable());
        }
    }
}
