"""A server on loopback that imitates FRED's CSV download."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

UNRATE = "observation_date,UNRATE\n2000-01-01,4.0\n2000-02-01,\n2000-03-01,4.5\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        answer = self.server.answers.get(self.path.removeprefix("/graph/fredgraph.csv?id="), 404)
        if answer == "hang":
            self.server.finished.wait(5)
        elif answer == "drop":
            self.close_connection = True
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            self.send_response(200)
            self.send_header("Content-Length", str(len(UNRATE if answer == "cut" else answer)))
            self.end_headers()
            self.wfile.write((UNRATE[:-3] if answer == "cut" else answer).encode())

    def log_message(self, *arguments):
        pass


@contextmanager
def imitation(port=0):
    with ThreadingHTTPServer(("127.0.0.1", port), Handler) as server:
        server.requests, server.answers = [], {"UNRATE": UNRATE}
        server.finished = threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def publish(server, name, series):
    table = series.set_axis(series.index.to_timestamp()).rename(name)
    server.answers[name] = table.to_csv(index_label="observation_date")
