"""A real mail server on loopback, with a throwaway certificate."""

import socket
import ssl
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from functools import cache
from ipaddress import ip_address
from urllib.parse import quote

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

HOST, SENDER, SECRET = "127.0.0.1", "rose@example.org", "made/up#s3cret@"


@cache
def certificate(address):
    """Self-signed, for that address, and followed by its key."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, f"Made up, {address}")])
    signed = (
        x509.CertificateBuilder(
            name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1)
        )
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address(address))]), False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    return signed.public_bytes(pem) + key.private_bytes(pem, *plain)


class MailServer:
    """`tls` is "starttls", "implicit" or None. A sender must sign in."""

    def __init__(self, folder, tls="starttls", certified=HOST):
        self.messages, self.logins, self.refusals, self.on_message = [], [], {}, lambda: None
        self.certificate, self._controller = folder / f"{certified}.pem", None
        self.certificate.write_bytes(certificate(certified))
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        context.load_cert_chain(self.certificate)
        self._options = {
            "starttls": {"tls_context": context, "require_starttls": True},
            "implicit": {"ssl_context": context, "auth_require_tls": False},
            None: {"auth_require_tls": False},
        }[tls]
        with socket.create_server((HOST, 0)) as free:
            self.port = free.getsockname()[1]
        scheme = "smtps" if tls == "implicit" else "smtp"
        self.url = f"{scheme}://rose:{quote(SECRET, safe='')}@{HOST}:{self.port}"

    def start(self):
        self._controller = Controller(
            self,
            HOST,
            self.port,
            ready_timeout=60,
            server_hostname="mail.example.org",
            authenticator=self._authenticate,
            **self._options,
        )
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    def take(self):
        """Who got which subject since it was last asked, each by the name in their address."""
        found, self.messages = self.messages, []
        return sorted((e["To"].partition("@")[0], e["Subject"]) for e in found)

    def _authenticate(self, server, session, envelope, mechanism, given):
        self.logins.append(given.password.decode())
        if given.password.decode() == SECRET:
            return AuthResult(success=True)
        return AuthResult(success=False, handled=False, message=f"535 Not {self.logins[-1]}")

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if not session.authenticated:
            return "530 Sign in first"
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        assert server.transport.get_extra_info("ssl_object")
        message = message_from_bytes(envelope.content, policy=policy.default)
        assert envelope.rcpt_tos == [message["To"]]
        self.on_message()
        self.messages.append(message)
        return "250 OK"
