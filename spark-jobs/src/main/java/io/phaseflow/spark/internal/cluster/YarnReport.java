package io.phaseflow.spark.internal.cluster;

import io.phaseflow.spark.internal.storage.HadoopSettings;
import java.io.IOException;
import java.util.concurrent.locks.LockSupport;
import org.apache.hadoop.ipc.RPC;
import org.apache.hadoop.yarn.api.ApplicationMasterProtocol;
import org.apache.hadoop.yarn.api.protocolrecords.FinishApplicationMasterRequest;
import org.apache.hadoop.yarn.api.protocolrecords.RegisterApplicationMasterRequest;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.apache.hadoop.yarn.client.ClientRMProxy;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.exceptions.ApplicationMasterNotRegisteredException;
import org.apache.hadoop.yarn.exceptions.YarnException;

/**
 * Tells YARN how a driver in its cluster ended, with what it printed. Left to Spark, any exit code but 0 is tried
 * again, a driver without a context fails with code 13, and the submitter sees none of the text.
 */
public final class YarnReport {
    /** YARN keeps 64 K characters. */
    private static final int LONGEST = 16_000;

    private YarnReport() {}

    /** A failure with code 1 is thrown, since another attempt may get past it. The templates look for the last line. */
    public static void finish(int code, String printed) {
        String text = printed.substring(Math.max(0, printed.length() - LONGEST)) + "phaseflow exit code " + code;
        if (code == 1) {
            throw new IllegalStateException(text);
        }
        YarnConfiguration conf = new YarnConfiguration();
        HadoopSettings.current().forEach(conf::set);
        String history = System.getProperty("spark.yarn.historyServer.address");
        FinishApplicationMasterRequest request = FinishApplicationMasterRequest.newInstance(
                code == 0 ? FinalApplicationStatus.SUCCEEDED : FinalApplicationStatus.FAILED,
                "\n" + text,
                history == null ? "" : history + "/history/" + Deployment.application());
        try {
            ApplicationMasterProtocol manager = ClientRMProxy.createRMProxy(conf, ApplicationMasterProtocol.class);
            try {
                manager.finishApplicationMaster(request);
            } catch (ApplicationMasterNotRegisteredException e) {
                manager.registerApplicationMaster(RegisterApplicationMasterRequest.newInstance("", -1, ""));
            }
            while (!manager.finishApplicationMaster(request).getIsUnregistered()) {
                LockSupport.parkNanos(100_000_000);
            }
            RPC.stopProxy(manager);
        } catch (IOException | YarnException e) {
            if (code != 0) {
                throw new IllegalStateException(text, e);
            }
        }
    }
}
