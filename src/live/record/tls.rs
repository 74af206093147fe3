//! TLS, with the server's certificate always verified.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{WebPkiServerVerifier, verify_server_name};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, ClientConfig, ClientConnection, DigitallySignedStruct, RootCertStore, SignatureScheme};

use crate::base::error::{Error, ErrorKind, Result};

/// Files in the PEM format.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TlsFiles {
    /// Whom to trust, in place of those that the system does.
    pub(crate) authority: Option<PathBuf>,
    /// Ours, for a server that asks for one.
    pub(crate) certificate: Option<PathBuf>,
    /// With none, it is in the certificate's file.
    pub(crate) key: Option<PathBuf>,
}

fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| Error::from(error).in_file(path))
}

fn certificates_in(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let found: Option<Vec<CertificateDer<'static>>> =
        CertificateDer::pem_slice_iter(&read(path)?).map(Result::ok).collect();
    let missing = || Error::malformed("the file holds no certificate in the PEM format").in_file(path);
    found.filter(|found| !found.is_empty()).ok_or_else(missing)
}

pub(super) fn session(host: &str, files: &TlsFiles) -> Result<ClientConnection> {
    let trusted: Vec<CertificateDer<'static>> = match &files.authority {
        Some(path) => certificates_in(path)?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(trusted.iter().cloned());
    #[allow(deprecated, reason = "the other provider has post-quantum key exchange, but takes minutes to build")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let usual = WebPkiServerVerifier::builder_with_provider(roots.into(), provider.clone()).build().map_err(|_| {
        Error::missing_data("no authority is trusted, so no certificate can be verified; name the server's")
    })?;
    let builder = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|error| explain(&error))?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Verifier { usual, trusted }));
    let config: ClientConfig = match &files.certificate {
        None => builder.with_no_client_auth(),
        Some(path) => {
            let key_path: &Path = files.key.as_deref().unwrap_or(path);
            let no_key = |_| Error::malformed("the file holds no private key in the PEM format").in_file(key_path);
            let key = PrivateKeyDer::from_pem_slice(&read(key_path)?).map_err(no_key)?;
            let misfit = |_| Error::malformed("this key does not go with the certificate").in_file(key_path);
            builder.with_client_auth_cert(certificates_in(path)?, key).map_err(misfit)?
        }
    };
    let name = ServerName::try_from(host.to_owned()).map_err(|_| Error::invalid_option("this is no name of a host"))?;
    ClientConnection::new(config.into(), name).map_err(|error| explain(&error))
}

pub(super) fn explain(error: &rustls::Error) -> Error {
    use rustls::AlertDescription::{BadCertificate, CertificateRequired, HandshakeFailure, UnknownCA};
    let cause: String = match error {
        rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer | CertificateError::Other(_)) => {
            "the server's certificate is from no authority that is trusted; name the file of its authority".to_owned()
        }
        rustls::Error::InvalidCertificate(why) => format!("the server's certificate is not valid: {why}"),
        rustls::Error::AlertReceived(CertificateRequired | BadCertificate | UnknownCA | HandshakeFailure) => {
            "the server has refused the handshake; it may want a client certificate that it trusts".to_owned()
        }
        rustls::Error::InvalidMessage(_) => "the server does not speak TLS".to_owned(),
        other => format!("TLS has failed: {other}"),
    };
    Error::new(ErrorKind::Io, cause)
}

/// The usual checks, and one more way to pass: the server's certificate is itself among those that are trusted.
///
/// `openssl req -x509` marks its certificates as authorities, and the usual verifier refuses those for a server.
#[derive(Debug)]
struct Verifier {
    usual: Arc<WebPkiServerVerifier>,
    trusted: Vec<CertificateDer<'static>>,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        match self.usual.verify_server_cert(own, intermediates, name, ocsp, now) {
            // Its dates are checked before this refusal is given.
            Err(rustls::Error::InvalidCertificate(CertificateError::Other(why)))
                if format!("{why:?}").contains("CaUsedAsEndEntity") && self.trusted.contains(own) =>
            {
                verify_server_name(&ParsedCertificate::try_from(own)?, name).map(|()| ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.usual.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.usual.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.usual.supported_verify_schemes()
    }
}
