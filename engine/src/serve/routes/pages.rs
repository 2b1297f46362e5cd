//! The pages' files, and what the server says of itself.

use include_dir::{Dir, include_dir};
use serde_json::{Value, json};
use xeric_base::SourceFile;

use crate::report::VERSION;
use crate::serve::call::{Call, Outcome, Reply};
use crate::serve::service::Service;
use crate::snapshot::LoadedLanguage;
use crate::{Error, yaml};

static WEB: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/web");

fn embedded(name: &str) -> Option<&'static str> {
    WEB.get_file(name)?.contents_utf8()
}

pub fn index(_: &Service, _: &Call<'_>) -> Outcome {
    Ok(Reply::text("text/html; charset=utf-8", embedded("index.html").unwrap_or_default()))
}

pub fn file(_: &Service, call: &Call<'_>) -> Outcome {
    let kinds = [(".js", "text/javascript; charset=utf-8"), (".css", "text/css; charset=utf-8")];
    let found = kinds.into_iter().find(|(end, _)| call.id.ends_with(end)).zip(embedded(&call.id));
    found
        .map(|((_, kind), text)| Reply::text(kind, text))
        .ok_or_else(|| Reply::refusal(404, "there is no such file", "load the page again"))
}

pub fn health(_: &Service, _: &Call<'_>) -> Outcome {
    Ok(Reply::text("text/plain", "ok\n"))
}

pub fn openapi() -> Result<Value, Error> {
    Ok(yaml::parse(&SourceFile::new("openapi.yaml", embedded("openapi.yaml").unwrap_or_default()))?)
}

pub fn description(_: &Service, _: &Call<'_>) -> Outcome {
    Ok(Reply::json(&openapi()?))
}

pub fn metrics(service: &Service, _: &Call<'_>) -> Outcome {
    let mut text = String::new();
    let _ = service.metrics.write(service.live.error().is_some(), &mut text);
    Ok(Reply::text("text/plain; version=0.0.4", text))
}

pub fn status(service: &Service, call: &Call<'_>) -> Outcome {
    let (snapshot, error) = service.live.state();
    let settings = service.current().settings.file.map(|file| file.text().to_owned()).unwrap_or_default();
    let errors: Vec<String> = match error.as_deref() {
        Some(Error::Problems(problems)) => {
            problems.0.iter().map(|problem| format!("{problem}; {}", problem.help)).collect()
        }
        other => other.iter().map(ToString::to_string).collect(),
    };
    Ok(Reply::json(&json!({
        "version": VERSION,
        "xeric": env!("CARGO_PKG_VERSION"),
        "snapshot": snapshot.id(),
        "errors": errors,
        "revision": service.revision()?,
        "languages": Vec::from_iter(snapshot.languages().iter().map(LoadedLanguage::name)),
        "voter": service.voter,
        "settings": blake3::hash(settings.as_bytes()).to_hex()[..16],
        "has_loaded": service.live.with_sources().1.is_some(),
        "person": call.caller.person,
        "role": call.caller.role,
        "has_token": call.caller.has_token,
    })))
}
