"""The analytics database, and every function that opens it."""

from aws_cdk import CfnOutput
from constructs import Construct

from infra.parts import buckets
from infra.parts.database import Database
from infra.parts.etl_machine import EtlMachine
from infra.parts.functions import Function, Placement
from infra.parts.migration import Migration
from infra.parts.needs import Need
from infra.parts.network import Network
from infra.parts.tables import DELETE, GET, PUT, QUERY, READ, READ_WRITE
from infra.settings import DeploySettings
from infra.stacks.base import PocketSocStack
from infra.stacks.data import UNWRAP, DataStack


class AnalyticsStack(PocketSocStack):
    def __init__(self, scope: Construct, name: str, settings: DeploySettings, data: DataStack) -> None:
        super().__init__(scope, name, settings, settings.app.account, "the analytics database, the ETL and releases")
        self._data, self._network = data, Network(self, settings)
        self.database = Database(self, settings.analytics, self._network)
        self._migration = Migration(self, settings, self._network, self.database)
        functions = self._etl(), self._releases(), self._readout(), self._audit()
        self.functions = {function.name: function for function in functions}
        self.machine = EtlMachine(self, settings, self.functions["etl"]).machine
        CfnOutput(self, "DatabaseHost", value=self.database.cluster.cluster_endpoint.hostname)
        CfnOutput(self, "DatabaseClients", value=self._network.clients.security_group_id)

    def _etl(self) -> Function:
        data = self._data
        needs = (
            data.store(records=READ_WRITE, keys=GET + QUERY + DELETE, keyrings=[UNWRAP])
            + data.salts.to(GET + QUERY + PUT + DELETE)
            + data.detector
            + data.convex
            + self.database.as_user("pocketsoc_etl")
        )
        placement = self._network.online if self.settings.convex.url else None
        etl = self._function("etl", "etl.handler", needs, placement, memory=3_008)
        etl.consumes(data.queues["withdrawals"].queue)
        return etl

    def _releases(self) -> Function:
        """Only `pocketsoc synthesize` needs Claude, and so the NAT gateway."""
        data, online = self._data, self._network.online
        needs = (
            data.store(records=READ, keys=QUERY)
            + data.shapes(UNWRAP)
            + data.releases.to(buckets.PUT)
            + self.database.as_user("pocketsoc_releases")
            + (data.claude if online else Need())
        )
        releases = self._function("releases", "releases.handler", needs, online)
        releases.runs_job("releases")
        return releases

    def _readout(self) -> Function:
        needs = (
            self._data.store(records=READ, keys=GET + QUERY, keyrings=[UNWRAP])
            + self._data.corpus("s3:GetObjectVersion", UNWRAP)
            + self.database.as_user("pocketsoc_corpus")
        )
        return self._function("corpus-readout", "corpus.readout_handler", needs)

    def _audit(self) -> Function:
        """Without a NAT gateway it has no model, and makes the other checks."""
        data, online = self._data, self._network.online
        needs = data.detector + self.database.as_user("pocketsoc_audit") + (data.claude if online else Need())
        return self._function("audit", "audit.handler", needs, online)

    def _function(
        self, name: str, module: str, needs: Need, placement: Placement | None = None, memory: int = 2_048
    ) -> Function:
        placement = placement or self._network.isolated
        made = Function(
            self, name, self.settings, module=module, needs=needs, seconds=900, memory=memory, placement=placement
        )
        made.function.node.add_dependency(self._migration.done)  # New code never meets the old schema.
        return made
