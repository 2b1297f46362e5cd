//! `xeric init`.

use std::path::Path;

use xeric::project::{PLUGINS_FOLDER, RULES_FOLDER};
use xeric::{Error, Project, settings};

use crate::exit::Exit;
use crate::output;

/// Adds what is missing, and overwrites nothing.
pub fn init(project: &Project) -> Result<Exit, Error> {
    let mut said = String::new();
    let mut make = |name: &str, write: &dyn Fn(&Path) -> std::io::Result<()>| {
        let path = project.path(name);
        let verb = if path.exists() {
            "kept"
        } else {
            write(&path).map(|()| "created").map_err(|cause| Error::cannot_write(&path, &cause))?
        };
        said += &format!("{verb} {}\n", project.show(&path));
        Ok::<_, Error>(())
    };
    make(settings::FILE_NAME, &|path| std::fs::write(path, settings::TEMPLATE))?;
    make(RULES_FOLDER, &|path| std::fs::create_dir_all(path))?;
    make(PLUGINS_FOLDER, &|path| std::fs::create_dir_all(path))?;
    output::print(&(said + "Next: `xeric run` tests your current change, and `xeric run --all` every line.\n"))?;
    Ok(Exit::Done)
}
