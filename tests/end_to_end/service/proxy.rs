//! nginx on loopback, which puts TLS in front of a server.

use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command};

use super::Server;
use crate::project::{Project, wait_until};

pub struct Proxy {
    child: Child,
    /// It passes requests on as they are, less any `X-User`.
    pub open: String,
    /// It signs in `ben`, whose password is `secret`, and names him in `X-User`.
    pub signing_in: String,
    pub certificate: PathBuf,
}

impl Proxy {
    pub fn before(server: &Server, home: &Project) -> Self {
        let ports =
            [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|own| own.local_addr().unwrap().port());
        let site = |port: u16, more: &str| {
            format!(
                "server {{ listen 127.0.0.1:{port} ssl; location / {{ proxy_pass {}; proxy_set_header Host $http_host; {more} }} }}",
                server.url
            )
        };
        let sites = [
            site(ports[0], "proxy_set_header X-User '';"),
            site(ports[1], "auth_basic team; auth_basic_user_file people; proxy_set_header X-User $remote_user;"),
        ];
        let folders =
            ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|name| format!("{name}_temp_path {name};"));
        let settings = format!(
            "daemon off; master_process off; pid pid; events {{}}
             http {{ access_log off; client_max_body_size 256m; ssl_certificate cert.pem; ssl_certificate_key key.pem; {} {} }}",
            folders.concat(),
            sites.concat()
        );
        home.write("../proxy/nginx.conf", settings);
        home.write("../proxy/people", "ben:{PLAIN}secret\n");
        home.shell(
            "cd ../proxy && openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem \
             -subj /CN=proxy -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
        );
        let folder = home.outside("proxy");
        let mut nginx = Command::new("nginx");
        let mut child = nginx.arg("-p").arg(&folder).args(["-c", "nginx.conf", "-e", "errors"]).spawn().unwrap();
        wait_until("the proxy listens", || {
            assert!(child.try_wait().unwrap().is_none(), "{}", home.read("../proxy/errors"));
            ports.iter().all(|port| TcpStream::connect(("127.0.0.1", *port)).is_ok())
        });
        let [open, signing_in] = ports.map(|port| format!("https://127.0.0.1:{port}"));
        Self { child, open, signing_in, certificate: folder.join("cert.pem") }
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
