//! A web server on loopback, which answers as a test tells it to.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

pub struct Server {
    pub url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    /// `answer` gets the path that is asked for, and writes the whole response.
    pub fn start(answer: impl Fn(&str, &mut TcpStream) + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (requests, answer) = (Arc::new(Mutex::new(Vec::new())), Arc::new(answer));
        let log = requests.clone();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map(Result::unwrap);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let (path, answer) =
                    (head[0].split(' ').nth(1).unwrap().to_owned(), answer.clone());
                log.lock().unwrap().push(path.clone());
                std::thread::spawn(move || answer(&path, &mut stream));
            }
        });
        Self { url, requests }
    }

    /// The paths that were asked for, in order.
    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

/// `length` is what the response promises, which a test may make more than it sends.
pub fn respond(stream: &mut TcpStream, status: &str, length: usize, body: &[u8]) {
    let head =
        format!("HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n");
    // The client may have refused the response by its head alone.
    let _ = stream.write_all(&[head.as_bytes(), body].concat());
}

pub fn send(stream: &mut TcpStream, body: &[u8]) {
    respond(stream, "200 OK", body.len(), body);
}
