"""An HTTP API whose routes are those of its handlers."""

import json
from collections.abc import Iterable

import jsii
from aws_cdk import CfnOutput, Duration, Stack, aws_certificatemanager, aws_logs
from aws_cdk import aws_apigatewayv2 as gateway
from aws_cdk.aws_apigateway import AccessLogFormat
from aws_cdk.aws_apigatewayv2_integrations import HttpLambdaIntegration
from constructs import Construct

from infra.names import named
from infra.parts.functions import Function, log_group
from infra.parts.needs import exempt
from infra.settings import DeploySettings, Domain, Side
from shared.access.authorization import UNLOCK_HEADER
from shared.http.routes import Route

REQUEST_HEADERS = ("authorization", "content-type", "idempotency-key", UNLOCK_HEADER)
RESPONSE_HEADERS = ("content-disposition", "export-cursor", "retry-after", "www-authenticate")
ACCESS_LOG_FIELDS = ("requestId", "routeKey", "status", "responseLatency", "integrationStatus", "error.responseType")
"""The route's template and not the path, which holds ids. No address, user agent, header or error text."""


class HttpApi(Construct):
    def __init__(self, scope: Construct, name: str, settings: DeploySettings, side: Side) -> None:
        super().__init__(scope, f"{name}-api")
        self.name = name
        self.api = gateway.HttpApi(
            self,
            "Api",
            api_name=named(name),
            create_default_stage=False,
            disable_execute_api_endpoint=side.domain is not None,
            cors_preflight=gateway.CorsPreflightOptions(
                allow_origins=list(settings.origins),
                allow_methods=[gateway.CorsHttpMethod[verb] for verb in ("GET", "POST", "PUT", "PATCH", "DELETE")],
                allow_headers=list(REQUEST_HEADERS),
                expose_headers=list(RESPONSE_HEADERS),
                max_age=Duration.hours(2),
            ),
        )
        log_format = json.dumps({field: f"$context.{field}" for field in ACCESS_LOG_FIELDS})
        gateway.HttpStage(
            self,
            "Stage",
            http_api=self.api,
            auto_deploy=True,
            throttle=gateway.ThrottleSettings(rate_limit=side.throttle.rate, burst_limit=side.throttle.burst),
            access_log_settings=_AccessLogs(log_group(self, f"/pocketsoc/{name}-api", settings), log_format),
            domain_mapping=self._mapping_to(side.domain) if side.domain else None,
        )
        self.url = f"https://{side.domain.name}" if side.domain else self.api.api_endpoint
        CfnOutput(scope, f"{name.title()}Url", value=self.url)

    def serve(self, routes: Iterable[Route], function: Function) -> None:
        # A permission for each route would overflow the 20 KB of a function's policy.
        integration = HttpLambdaIntegration(function.name, function.function, scope_permission_to_route=False)
        for route in routes:
            (made,) = self.api.add_routes(
                path=route.path, methods=[gateway.HttpMethod[route.method]], integration=integration
            )
            checked = "The function checks the token, and the account's state with it."
            exempt(made, "APIG4", checked if route.needs_token else "Public, or checked by a signature or a code.")

    def _mapping_to(self, domain: Domain) -> gateway.DomainMappingOptions:
        certificate = aws_certificatemanager.Certificate.from_certificate_arn(self, "Tls", domain.certificate_arn)
        made = gateway.DomainName(self, "Domain", domain_name=domain.name, certificate=certificate)
        CfnOutput(Stack.of(self), f"{self.name.title()}DnsTarget", value=made.regional_domain_name)
        return gateway.DomainMappingOptions(domain_name=made)


@jsii.implements(gateway.IAccessLogSettings)
class _AccessLogs:
    def __init__(self, group: aws_logs.ILogGroup, log_format: str) -> None:
        self._destination, self._format = gateway.LogGroupLogDestination(group), AccessLogFormat.custom(log_format)

    @property
    def destination(self) -> gateway.IAccessLogDestination:
        return self._destination

    @property
    def format(self) -> AccessLogFormat:
        return self._format
