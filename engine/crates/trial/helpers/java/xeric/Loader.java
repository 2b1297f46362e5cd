package xeric;

import java.io.File;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.List;

/** Loads the project's own classes anew for one run. They come before the libraries', which stay loaded and warm. */
final class Loader extends URLClassLoader {
    static {
        registerAsParallelCapable();
    }

    Loader(List<String> path) throws MalformedURLException {
        super(new URL[0], Loader.class.getClassLoader());
        for (String entry : path) {
            addURL(new File(entry).toURI().toURL());
        }
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        synchronized (getClassLoadingLock(name)) {
            Class<?> loaded = findLoadedClass(name);
            if (loaded != null) {
                return loaded;
            }
            boolean isOwn = !name.startsWith("java.") && findResource(name.replace('.', '/') + ".class") != null;
            return isOwn ? findClass(name) : getParent().loadClass(name);
        }
    }

    @Override
    public URL getResource(String name) {
        URL own = findResource(name);
        return own == null ? super.getResource(name) : own;
    }
}
