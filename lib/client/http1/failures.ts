import { ConnectError } from "../../host/connect_types.ts";
import { describeAddress, isSecure } from "../../protocol/address.ts";
import { notConnected, unreachable } from "../../protocol/connection_errors.ts";
import { CommandError } from "../../stream/error.ts";
import { messageOf } from "../../util/words.ts";
import type { Destination } from "../connect_options.ts";
import { noAnswer } from "../wire.ts";

const CA_HINT = "To trust a private authority, set tls.ca, or CMDSTREAM_API_CA for a command line";

/** How rustls, OpenSSL and BoringSSL word the alerts by which a server turns a client away. */
const TURNED_AWAY =
  /alert.{0,3}(certificate|bad.?certificate|unknown.?ca|handshake.?failure|decrypt.?error|access.?denied)/i;
const UNREADABLE = /\bkeys?\b|key_|PEM|DECODER|decode|encoding/i;
const UNTRUSTED =
  /UnknownIssuer|CaUsedAsEndEntity|BadSignature|self.signed|unable to (get|verify)/i;

function certificateHint({ tls }: Destination): string {
  return `The server may ${tls?.cert ? "not accept this" : "want a"} client certificate: ` +
    "set tls.cert and tls.key, or CMDSTREAM_API_CERT and CMDSTREAM_API_CERT_KEY for a command line";
}

function insecure(to: Destination, cause: unknown): CommandError {
  // OpenSSL puts its own state and source file around the reason.
  const why = messageOf(cause).replace(/^(?:\w+:)?error:\w+:SSL routines:\w*:([^:]*)[^]*/, "$1");
  let hint = UNTRUSTED.test(why) ? `. ${CA_HINT}` : "";
  if (to.tls && UNREADABLE.test(why)) hint = ". Check tls.ca, tls.cert and tls.key";
  if (TURNED_AWAY.test(why)) hint = `. ${certificateHint(to)}`;
  return new CommandError(`cannot make a secure connection to ${to.url.origin}: ${why}${hint}`, {
    kind: "transport",
    code: "ERR_TLS",
    cause,
  });
}

/** How a connection was tried: through a proxy, or past the one that a variable names. */
export interface Way {
  proxy?: URL;
  unusedVariable?: string;
}

/** The error of a call that got no connection. Only "nobody is listening" is `ERR_UNREACHABLE`. */
export function connectFailure(
  to: Destination,
  { cause, proxy, unusedVariable }: Way & { cause: unknown },
): CommandError {
  const failure = cause instanceof ConnectError ? cause.failure : "other";
  if (failure === "tls") return insecure(to, cause);
  let address = describeAddress(to);
  let why = failure === "denied" ? "permission denied" : messageOf(cause);
  if (proxy) {
    if (failure === "absent") why = "the proxy is not listening";
    return notConnected(`${address} through the proxy ${proxy.origin}`, { cause, why });
  }
  if (failure === "absent") why = "is the daemon running?";
  const hints = [];
  if (!to.socketPath && !to.url.port && !isSecure(to.url)) {
    address += ":80";
    hints.push("With no port in the address, 80 is tried; the usual port is 5001");
  }
  if (unusedVariable) {
    hints.push(
      `${unusedVariable} is set, and is followed only with proxy: true, or CMDSTREAM_API_PROXY=env for a command line`,
    );
  }
  if (hints.length > 0) why += `${why.endsWith("?") ? "" : "."} ${hints.join(". ")}`;
  // Behind a proxy, a firewall's refusal says nothing of the daemon.
  const fail = failure === "absent" && !unusedVariable ? unreachable : notConnected;
  return fail(address, { cause, why });
}

/**
 * The error of a request that got no answer. In TLS 1.3 a client hears only now that its
 * certificate was refused, and some servers just close the connection.
 */
export function answerFailure(
  to: Destination,
  { cause, reused }: { cause: unknown; reused: boolean },
): CommandError {
  const own = cause instanceof CommandError;
  if (!own && TURNED_AWAY.test(messageOf(cause))) return insecure(to, cause);
  const error = own ? cause : noAnswer(cause);
  if (reused || !isSecure(to.url) || error.code !== "ERR_INCOMPLETE") return error;
  return new CommandError(`${error.message}. ${certificateHint(to)}`, { ...error, cause });
}
